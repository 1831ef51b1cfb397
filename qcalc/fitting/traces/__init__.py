"""From the spans of distributed traces to a model of services that call each other."""
