NAME : tsp3
TYPE : TSP
COMMENT : optimkit:1 {"metric":"manhattan","closed":false,"start":2,"end":0}
DIMENSION : 3
EDGE_WEIGHT_TYPE : SPECIAL
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
EOF
