name: mlflow
uri: null  # null: MLFLOW_TRACKING_URI, or else sqlite:///mlflow.db
experiment: tdvrp
