# The objective that the problem's file suggests, or else weighted. A key that is set replaces that objective's.
name: auto
problem_class: tdvrp.problems.RoutingProblem
suggested: true
travel_time: null
duration: null
distance: null
imbalance: null
vehicles: null
spread: null
longest: null
priced: null
free_departure: null
leave_by: null
margin: null
front: null
