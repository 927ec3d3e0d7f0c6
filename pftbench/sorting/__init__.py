"""The rules by which stations sort cars, as a plan book states them. Nothing here reads or writes a file.

first_routes       the first route between any two stations, on which "X and beyond" rests
rules              one station's rules, and which of them takes a car
fewest_rules       the fewest rules that say where a station sends its cars
cheapest_chains    the chains of a plan that is only a list of destinations
table              a destination for every station and final station, also where no cars go today
"""
