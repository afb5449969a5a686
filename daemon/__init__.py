"""The service: watches folders, hands out work, stores and publishes results."""
