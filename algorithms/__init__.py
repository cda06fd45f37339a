"""pymoo algorithms and operators for the routing problem."""
