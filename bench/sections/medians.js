// A count of open facilities: OR-Library's p-median graphs, and TSPLIB's points.
