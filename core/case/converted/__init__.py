"""Cases that an optional library converts: pandapower's networks, and CGMES and XIIDM through pypowsybl."""
