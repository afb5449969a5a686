"""What the large spectrum on a result's page shows, and answers about its peaks."""
