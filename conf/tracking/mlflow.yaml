name: mlflow
uri: null  # null: MLFLOW_TRACKING_URI, or else sqlite:///mlflow.db
experiment: tdvrp
customer_data: true  # false: log no file or parameter with customers' names, addresses or positions
