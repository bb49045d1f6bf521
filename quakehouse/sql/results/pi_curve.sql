-- One row is a corner of the Molchan and ROC curves of one map. Join the corners with straight lines, in
-- order of alarm_share.
CREATE TABLE pi_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    t1 TIMESTAMP, -- Start of the change that is mapped (UTC)
    t2 TIMESTAMP, -- End of the counts, outside them, and start of the test (UTC)
    forecast VARCHAR, -- pi, or baseline for the plain count
    alarm_share DOUBLE, -- Molchan: share of the cells on alarm
    miss_rate DOUBLE, -- Molchan: share of the targets outside them
    false_alarm_rate DOUBLE, -- ROC: share on alarm of the cells without a target
    hit_rate DOUBLE -- ROC: share on alarm of the cells with a target
);
