name: none
uri: null
experiment: tdvrp
customer_data: true
