-- Literals take the smallest type that holds them.
SELECT 1, 2147483648, 9223372036854775808, 1.50, 1e3, -2147483648, .5;
SELECT 7 / 2, -7 / 2, 7 % -2, 7 / 2.0, 7::float8 / 2, 2 ^ 10, 2.0 ^ 10, @ -3, |/ 16, ||/ 27;
SELECT 1::int2 + 1::int2, 1::int2 + 1, 1 + 1::int8, 1::int8 + 1.0, 1.0 + 1::float4, 1::float4 + 1::float4, 1 + '1';
SELECT 12 & 10, 12 | 10, 12 # 10, ~12, 1 << 31, -8 >> 1, 1::int8 << 40;
SELECT 2147483647 + 1;
SELECT 32767::int2 * 2::int2;
SELECT (-9223372036854775807 - 1) / -1;
SELECT 1 / 0;
SELECT 1.0 % 0;
SELECT 1e308::float8 * 10;
SELECT 1e-308::float8 * 1e-308::float8;
SELECT '12a'::int; -- message
SELECT '99999'::int2; -- message

-- Exact decimals.
SELECT 0.1 + 0.2, 0.1::float8 + 0.2::float8, 124 * 0.2 + 10000 / 1000 * 0.2 * 5, 0.00025::numeric;
SELECT 1 / 3.0, 100000 / 3.0, 1.00000000000000000001 / 3, 2 / 0.00003, 10.0 / 4, 0 / 5.0;
SELECT round(2.5), round(-2.5), round(2.5::float8), round(1234.567, 2), round(1234.567, -2), round(5, 2), round(5), trunc(-1.999, 1);
SELECT ceil(-1.5), floor(-1.5), ceil(3), sign(-0.1), abs(-1.10), mod(10.5, 3), div(10.5, 3), gcd(12, 18), lcm(4, 6), factorial(20);
SELECT sqrt(2), sqrt(2.0), ln(2.0), log(1000), log(1000.0), log(2, 1024), exp(1), exp(1.0), power(1.05, 30), power(2, 0.5), pi();
SELECT scale(1.500), min_scale(1.500), trim_scale(1.500), trim_scale(100.00);
SELECT 'NaN'::numeric = 'NaN', 'NaN'::numeric > 'Infinity', 'Infinity'::numeric - 'Infinity', 1 / 'Infinity'::numeric;
SELECT length((10::numeric ^ 131071)::text);
SELECT 10::numeric ^ 131072;
SELECT 1e100000 * 1e100000;
SELECT ln(0);
SELECT sqrt(-1.0);
SELECT sind(30), cosd(60), tand(45), degrees(pi()), round(sin(radians(90))::numeric, 3), atan2(1, 1);

-- Casts round, and modifiers round and then check.
SELECT 2.5::int, 3.5::float8::int, 2.5::float8::int, (-2.5)::int8, 1::bool, true::int, 0.1::float4::float8, 0.1::float4::numeric;
SELECT 1.005::numeric(5, 2), 12::numeric(5, 2), 1250::numeric(2, -2), 0.00123::numeric(2, 4), '1.5'::numeric(3), int4(1.5), float8(1);
SELECT 999.995::numeric(5, 2); -- message
SELECT 'Infinity'::numeric(5, 2);
SELECT 1::numeric(1001);
SELECT 'NaN'::numeric::int;
SELECT 1e10::int;
SELECT 1e39::float4;
SELECT 1::int8::bool;
SELECT 1e15::float8, 123456789012345::float8, 0.0001::float8, 0.00001::float8, 1e6::float4, '-0'::float8, 'inf'::float8;
SET extra_float_digits = 0;
SELECT 0.1::float8 + 0.2::float8, 1.2345678::float4;
RESET extra_float_digits;

-- Equal values group together, whatever their form.
SELECT x FROM (VALUES ('NaN'::float8), (1), ('-Infinity'), (NULL), ('Infinity'), (-0.5)) v (x) ORDER BY x;
SELECT count(DISTINCT x) FROM (VALUES (1.0), (1.00), (1), (10), (0), (0.0)) v (x);
SELECT count(DISTINCT x) FROM (VALUES (0::float8), ('-0'), ('NaN'), ('NaN')) v (x);
CREATE TABLE prices (amount numeric PRIMARY KEY, rounded numeric(6, 2), share real, small smallint);
INSERT INTO prices VALUES (1.50, 1.005, 0.1, 2.5), (-1e20, -1, 'NaN', '7');
INSERT INTO prices VALUES (1.5);
INSERT INTO prices (amount, small) VALUES (2, 40000);
SELECT * FROM prices ORDER BY amount;
SELECT rounded FROM prices WHERE amount = 1.500;

SELECT generate_series(1, 3), generate_series(10, 1, -4), generate_series(0.5, 1, 0.25);
SELECT * FROM generate_series(9223372036854775806, 9223372036854775807);
SELECT generate_series(1, 1000000000000) LIMIT 2;
SELECT generate_series(1, 3, 0);
SELECT width_bucket(5.35, 0.024, 10.06, 5), width_bucket(11::float8, 0, 10, 5), width_bucket(7, ARRAY[1, 5, 10]);
SELECT num_nulls(1, NULL, 'a'), num_nonnulls(1, NULL, 'a');
SELECT count(DISTINCT gen_random_uuid()), bool_and(random() BETWEEN 0 AND 1), min(substr(gen_random_uuid()::text, 15, 1)) FROM generate_series(1, 50);

SELECT to_char(1234567.891, 'FM9,999,999.00'), to_char(-0.5, '990.99'), to_char(42, '00000'), to_char(12345, '999'), to_char(3, 'FM9th');
SELECT to_char(59.8::float8, 'FM999.0"%"'), to_char(-12, '999PR'), to_char(1999, 'FMRN'), to_char(0.000123, '9.99EEEE'), to_char('NaN'::numeric, '999.9');
SELECT to_number('12,454.8-', '99G999D9S'), to_number('$1,234.56', 'L9,999.99');
