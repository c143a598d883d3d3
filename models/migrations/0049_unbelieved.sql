-- These columns are mostly empty, so PostgreSQL took their indexes for a cheap way to list rejected deliveries, and read them whole.
-- Only the search that they are for has the added condition.
DROP INDEX deliveries_unbelieved_orders;
DROP INDEX deliveries_unbelieved_refunds;
CREATE INDEX deliveries_unbelieved_orders ON deliveries (order_id) WHERE outcome IN ('rejected', 'held', 'unreadable') AND provider_ref <> '';
CREATE INDEX deliveries_unbelieved_refunds ON deliveries (payment_ref) WHERE outcome IN ('rejected', 'held', 'unreadable') AND provider_ref <> '';
