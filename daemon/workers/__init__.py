"""From jobs in the journal to stored results, by way of worker processes."""
