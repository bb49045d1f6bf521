-- One test of the yearly b-values at one Mc. paired_t asks whether least squares and Aki agree;
-- the others ask whether b varies from year to year. All assume a complete catalog; b_contrast does not.
CREATE TABLE b_test (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    test VARCHAR NOT NULL, -- likelihood_ratio, ancova, bootstrap_anova or paired_t
    mc DOUBLE NOT NULL,
    statistic DOUBLE, -- -2 log likelihood ratio, F, F or t
    p_published DOUBLE, -- p from the textbook distribution; far too small for ancova and bootstrap_anova
    p_calibrated DOUBLE, -- p from the same statistic on catalogs simulated with one common b
    max_magnitude DOUBLE, -- Where the least-squares lines end; NULL for the largest event, or where none is used
    n_years INTEGER, -- Years that had enough events to take part
    n_tests INTEGER, -- Tests in this run: the divisor of Bonferroni's correction
    significant_published BOOLEAN, -- Whether p_published is under the study's significance level
    bonferroni_published BOOLEAN, -- Whether it still is after Bonferroni's correction
    significant_calibrated BOOLEAN, -- Whether p_calibrated is under that level
    bonferroni_calibrated BOOLEAN, -- Whether it still is after Bonferroni's correction
    reason VARCHAR
);
