-- An earthquake that a method keeps. Filter by `method`: each has its own rows.
CREATE VIEW declustered AS
SELECT
    members.method,  -- The method, with any parameters that aren't its defaults
    earthquakes.*
FROM cluster_members AS members
JOIN earthquakes ON earthquakes.record_id = members.record_id AND earthquakes.catalog = members.catalog
WHERE members.cluster_id = members.record_id;
