"""How often each test rejects on simulated catalogs, with and without an effect."""
