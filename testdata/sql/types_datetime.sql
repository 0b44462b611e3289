SELECT DATE '2024-02-29', TIME '13:14:15.5', TIMESTAMP '2024-02-29T13:14:15', TIMESTAMPTZ '2024-02-29 13:14:15+02', TIMETZ '13:14+02';
SELECT 'Feb 29, 2024'::date, '20240229'::date, '2/1/24'::date, '0044-03-15 BC'::date, 'infinity'::date, 'epoch'::timestamptz;
SELECT '2023-02-29'::date; -- message
SELECT '31/12/2024'::date; -- message
SELECT 'soon'::timestamp; -- message
SELECT '2024-01-01 Mars/Base'::timestamptz; -- message
SET DateStyle = 'ISO, DMY';
SELECT '31/12/2024'::date, '2/1/24'::date;
RESET DateStyle;
SELECT 'today'::date = current_date, 'tomorrow'::date - 'yesterday'::date, 'now'::timestamptz = now(), now() = transaction_timestamp();
SELECT statement_timestamp() >= now(), pg_typeof(clock_timestamp()), pg_typeof(current_time), pg_typeof(localtimestamp), age(current_date);

-- Modifiers.
SELECT '2024-12-31 23:59:59.5'::timestamp(0), '10:00:00.126'::time(2), '2024-01-01 00:00:00.12345Z'::timestamptz(3);
SELECT INTERVAL '1' DAY, INTERVAL '90' MINUTE, INTERVAL '1-2' YEAR TO MONTH, INTERVAL '1:30' MINUTE TO SECOND, INTERVAL '1 2' DAY TO HOUR;
SELECT INTERVAL '1.23456' SECOND(2), INTERVAL(1) '1.26 s', (INTERVAL '14 months 3 days 04:05')::interval year;
CREATE TABLE visits (day date PRIMARY KEY, at timestamptz(0), stay interval hour to minute, opens time(0));
INSERT INTO visits VALUES ('2024-02-29', '2024-02-29 10:00:00.7+01', '1:30:45', '09:00:00.5'), ('-infinity', 'infinity', '2 days', '24:00');
SELECT * FROM visits ORDER BY day;
SELECT day FROM visits WHERE day = TIMESTAMP '2024-02-29' AND at > day;
SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'visits'::regclass AND attnum > 0 ORDER BY attnum;

-- Arithmetic.
SELECT DATE '2024-01-31' + 1, DATE '2024-03-01' - DATE '2024-02-01', DATE '2024-01-31' + INTERVAL '1 month', DATE '2024-01-31' + TIME '10:00';
SELECT TIMESTAMP '2024-03-01' - TIMESTAMP '2023-02-28 12:00', TIMESTAMP '2024-03-31' - INTERVAL '1 mon', TIME '23:00' + '2 hours', TIME '1:00' - TIME '2:30';
SELECT INTERVAL '1 mon' / 7, 2.5 * INTERVAL '1 day', -INTERVAL '1 mon -1 day', INTERVAL '1 mon' = INTERVAL '30 days', 3 * INTERVAL '1 hour';
SELECT justify_hours('50 hours'), justify_days('65 days'), justify_interval('1 mon -1 hour'), age(TIMESTAMP '2024-03-01', TIMESTAMP '1999-12-31 12:00');
SELECT DATE '2024-01-01' + '1';
SELECT TIMESTAMP '294276-01-01' + INTERVAL '1 year';
SELECT INTERVAL '2147483647 days' + INTERVAL '1 day';
SELECT (DATE '2024-01-01', DATE '2024-02-01') OVERLAPS (DATE '2024-01-31', INTERVAL '1 day'),
       (DATE '2024-01-01', DATE '2024-02-01') OVERLAPS (DATE '2024-02-01', DATE '2024-03-01'),
       (DATE '2024-01-01', NULL::date) OVERLAPS (DATE '2023-01-01', DATE '2025-01-01'),
       (DATE '2024-01-01', NULL::date) OVERLAPS (DATE '2025-01-01', DATE '2026-01-01');
SELECT generate_series(DATE '2024-01-31', DATE '2024-04-01', '1 month');
SELECT d::date FROM generate_series(TIMESTAMP '2024-01-03', '2024-01-01', '-1 day') d;

-- Fields.
SELECT unit, date_trunc(unit, TIMESTAMP '2024-08-29 13:14:15.678'), extract(year FROM DATE '2024-08-29'), date_part(unit, TIMESTAMP '2024-08-29 13:14:15.678')
FROM unnest(ARRAY['second', 'hour', 'day', 'week', 'month', 'quarter', 'year', 'century']) unit;
SELECT extract(epoch FROM TIMESTAMPTZ '2024-01-01'), extract(second FROM TIME '1:2:3.5'), extract(isodow FROM DATE '2024-09-01'), extract(epoch FROM INTERVAL '1 day 1 s');
SELECT date_trunc('month', DATE '2024-08-29'), date(TIMESTAMPTZ '2024-08-29 23:00'), date_bin('15 min', TIMESTAMP '2024-08-29 13:14', '2001-01-01');
SELECT extract(hour FROM DATE '2024-08-29');
SELECT date_trunc('fortnight', now()); -- message
SELECT make_date(2024, 2, 29), make_time(1, 2, 3.5), make_timestamptz(2024, 7, 1, 12, 0, 0, 'Europe/Madrid'), make_interval(days => 3, mins => 5), to_timestamp(1700000000.5);
SELECT make_date(2023, 2, 29);
SELECT isfinite(DATE 'infinity'), isfinite(now());

-- Zones.
SELECT TIMESTAMPTZ '2024-07-01 12:00Z' AT TIME ZONE 'Asia/Kolkata', TIMESTAMP '2024-07-01 12:00' AT TIME ZONE 'pst', TIMESTAMPTZ '2024-07-01 12:00Z' AT TIME ZONE INTERVAL '-3:30';
SET TimeZone = 'america/new_york';
SHOW TimeZone;
SELECT TIMESTAMPTZ '2024-03-09 12:00' + '1 day', TIMESTAMPTZ '2024-03-09 12:00' + '24 hours', TIMESTAMPTZ '2024-03-10 02:30', TIMESTAMPTZ '2024-11-03 01:30';
SELECT TIMESTAMPTZ '2024-01-01 02:00Z'::date, date_trunc('day', TIMESTAMPTZ '2024-01-01 02:00Z'), date_trunc('day', TIMESTAMPTZ '2024-01-01 02:00Z', 'UTC');
SELECT at, to_char(at, 'HH24:MI TZ OF') FROM visits ORDER BY day;
SET TimeZone = 'GMT+02:00';
SELECT current_setting('TimeZone'), TIMESTAMPTZ '2024-07-01 12:00Z';
SET TIME ZONE 5.5;
SELECT current_setting('TimeZone'), TIMESTAMPTZ '2024-07-01 12:00Z';
SET TIME ZONE 0;
SHOW TimeZone;
SET TimeZone = 'CET-1CEST,M3.5.0,M10.5.0/3';
SELECT TIMESTAMPTZ '2024-07-01 12:00Z', TIMESTAMPTZ '2024-01-01 12:00Z';
SET TimeZone = '../../etc/localtime';
RESET TimeZone;
SET IntervalStyle = iso_8601;
SELECT INTERVAL '1 year 2 mons -3 days 04:05:06.5', INTERVAL '0';
RESET IntervalStyle;

-- Pictures.
SELECT to_char(TIMESTAMP '2024-02-03 13:04:05.678', 'FMDay, FMDDth FMMonth YYYY "at" HH12:MI:SS.MS am'), to_char(DATE '2024-12-30', 'IYYY-"W"IW Q Mon'), to_char(INTERVAL '26:03', 'HH24:MI');
SELECT to_date('05 Dec 2000', 'DD Mon YYYY'), to_date('20240229', 'YYYYMMDD'), to_timestamp('2024-02-29 1:05 pm', 'YYYY-MM-DD HH:MI am');
SELECT to_date('2024-02-30', 'YYYY-MM-DD');
SELECT to_date('soon', 'YYYY');

SELECT pg_sleep(0.001), pg_sleep_for('-1 s');
SET statement_timeout = 50;
SELECT pg_sleep(3600);
