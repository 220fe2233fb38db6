(def-name POST "cook")
