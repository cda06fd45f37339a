name: none
uri: null
experiment: tdvrp
