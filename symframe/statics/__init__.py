"""From a model to critical sections, equilibrium, compatibility and moment laws. Every method starts here."""
