-- What both peers compute: net by group and interval, price, and round each sum once.
WITH signs AS MATERIALIZED (
    SELECT series, "group", kind IN ('generation', 'purchase', 'import', 'activation_down') AS adds
    FROM series WHERE "group" IS NOT NULL
), net AS (
    SELECT s."group", v.start, sum(CASE WHEN s.adds THEN v.value ELSE -v.value END) AS kwh
    FROM volumes v JOIN signs s ON s.series = v.series
    GROUP BY s."group", v.start
)
SELECT "group",
    CAST(round(sum(CASE WHEN kwh < 0 THEN -kwh * price_short ELSE 0 END) * 0.001, 2) AS text) AS short_eur,
    CAST(round(sum(CASE WHEN kwh > 0 THEN -kwh * price_long ELSE 0 END) * 0.001, 2) AS text) AS long_eur
FROM net JOIN prices ON prices.start = net.start
GROUP BY "group"
ORDER BY "group"
