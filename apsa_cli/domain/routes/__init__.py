"""The routes model: APSA on a floor plan, where a part of the traffic comes from shoppers who walk their lists."""
