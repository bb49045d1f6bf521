-- The count of events of M >= mc up to one time, in a test of a change of rate.
CREATE TABLE rate_change_curve (
    study VARCHAR NOT NULL,
    run_id BIGINT NOT NULL,
    time TIMESTAMP NOT NULL, -- Events before this time count (UTC)
    n BIGINT NOT NULL, -- Those that the test counts: the independent ones, except in a swarm
    n_expected DOUBLE NOT NULL, -- What a steady rate would give, allowing for holes and for declustering windows
    n_all BIGINT NOT NULL -- All of them, aftershocks included
);
