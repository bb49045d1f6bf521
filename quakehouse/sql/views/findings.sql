-- A claim about a study's earthquakes, with its evidence, the allowance for multiple tests, and a verdict.
-- No finding is an earthquake prediction.
CREATE VIEW findings AS
SELECT
    claims.study, claims.run_id, claim, subject, question, supported, verdict, evidence,
    p,  -- The calibrated p-value; of several, the least
    n_tests, allowance, p_adjusted,
    runs.analysis,  -- The section of the study file that tested it
    runs.catalog,
    catalogs.simulated,  -- Whether the events are simulated, not observed
    runs.stale  -- Whether its inputs have changed
FROM claims
JOIN runs ON runs.run_id = claims.run_id
JOIN catalogs ON catalogs.catalog = runs.catalog;
