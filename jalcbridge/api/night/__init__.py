"""The nightly job: the other jobs in their order, under one lock."""
