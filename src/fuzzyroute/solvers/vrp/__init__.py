"""The search for fleets and rules: ruin and recreate, which `local`, `aco` and `ga` share."""
