-- COPY in and out, as text, CSV and binary, with each option.
CREATE TABLE t (id integer, name text, price numeric(6, 2));
COPY t FROM STDIN;
1	plain	1.5
2	tab\there\nand a line	\N
3	\101\x42\\N\q	2
4		3
\.
SELECT * FROM t ORDER BY id;
COPY t TO STDOUT;
COPY t TO STDOUT (DELIMITER 'A', NULL 'nil', HEADER);
COPY t TO STDOUT CSV HEADER;
COPY t TO STDOUT (FORMAT csv, FORCE_QUOTE *);
COPY t (name, id) TO STDOUT (FORMAT csv, FORCE_QUOTE (id), QUOTE '''', ESCAPE '\', DELIMITER ';');
COPY t TO STDOUT (FORMAT binary);
COPY (SELECT 'é€') TO STDOUT (ENCODING 'WIN1252');
COPY (SELECT '€') TO STDOUT (ENCODING 'LATIN1');
COPY (VALUES ('\.'), (''), (NULL), ('a"b'), (' x ')) TO STDOUT CSV;
TRUNCATE t;
COPY t FROM STDIN (FORMAT csv, HEADER match);
id,name,price
1,"a, ""quoted""
name",1
2,"",
3,,2.345
4,half" quo"ted,"7"
\.
SELECT * FROM t ORDER BY id;
TRUNCATE t;
COPY t FROM STDIN (FORMAT csv, FORCE_NOT_NULL (name), FORCE_NULL (price), NULL 'NA', ESCAPE '\');
1,NA,"NA"
2,"a\"b\\c\d",NA
\.
SELECT * FROM t ORDER BY id;
COPY t (id) FROM STDIN WHERE id > 5;
5
6
\.
-- Bad data loads nothing.
COPY t FROM STDIN CSV;
7,a,1
8,b
\.
COPY t FROM STDIN CSV;
7,a,1,2
\.
COPY t FROM STDIN CSV;
x,a,1
\.
COPY t FROM STDIN CSV;
7,a,100000
\.
COPY t FROM STDIN CSV;
7,"open,1
\.
COPY t FROM STDIN (FORMAT csv, HEADER match);
id,title,price
\.
COPY t FROM STDIN;
7	\xff	1
\.
COPY t FROM STDIN (FORMAT binary);
not binary at all
\.
SELECT count(*) FROM t;
-- Bad options.
COPY t TO STDOUT (FORMAT xlsx);
COPY t TO STDOUT (COLOUR 'red');
COPY t TO STDOUT (FORMAT csv, FORMAT text);
COPY t TO STDOUT (FORMAT binary, DELIMITER ',');
COPY t TO STDOUT (FORMAT binary, NULL '');
COPY t TO STDOUT (FORMAT binary, HEADER);
COPY t TO STDOUT (DELIMITER ',,');
COPY t TO STDOUT (DELIMITER 'n');
COPY t TO STDOUT (DELIMITER E'\n');
COPY t TO STDOUT (DELIMITER);
COPY t TO STDOUT (NULL E'\r');
COPY t TO STDOUT (QUOTE '"');
COPY t TO STDOUT (ESCAPE '"');
COPY t TO STDOUT (FORMAT csv, QUOTE 'ab');
COPY t TO STDOUT (FORMAT csv, QUOTE ',');
COPY t TO STDOUT (FORMAT csv, NULL 'a,b');
COPY t TO STDOUT (FORMAT csv, NULL 'a"b');
COPY t TO STDOUT (FORCE_QUOTE *);
COPY t TO STDOUT (FORMAT csv, FORCE_QUOTE 'name');
COPY t TO STDOUT (FORMAT csv, FORCE_NULL (name));
COPY t TO STDOUT (FORMAT csv, FORCE_NOT_NULL (name));
COPY t TO STDOUT (HEADER match);
COPY t TO STDOUT (HEADER maybe);
COPY t TO STDOUT (ENCODING 'klingon');
COPY t FROM STDIN (FORMAT csv, FORCE_QUOTE *);
\.
COPY t (id) FROM STDIN (FORMAT csv, FORCE_NULL (name));
\.
