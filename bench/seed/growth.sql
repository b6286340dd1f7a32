-- Beside posts: ten times as many for each user, and ten times as many rows.
SELECT setseed(0.25);

CALL create_posts('posts_wide', 100000, 1000);
CALL create_posts('posts_long', 1000000, 100000);
CREATE INDEX ON posts_long (created_at, id);
CREATE INDEX ON posts_long (edited_at, id);
