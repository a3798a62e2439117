"""PSS/E power flow data. RAW and RAWX are read into the same records, which one conversion makes a case."""
