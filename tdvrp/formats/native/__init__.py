"""tdvrp's own files: instances, plans and fronts."""
