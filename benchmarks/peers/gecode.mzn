include "inverse.mzn";

int: n;
array[1..n, 1..n] of int: rank;
array[1..n] of set of int: neighbours;

array[1..n] of var 1..n: gets;
array[1..n] of var 1..n: holder;
array[1..n] of var 0..n - 1: own = [rank[a, gets[a]] | a in 1..n];

constraint inverse(gets, holder) :: domain;
constraint forall(a in 1..n)(own[a] < n - card(neighbours[a]));
constraint forall(a in 1..n, b in neighbours[a])(own[a] < rank[a, gets[b]]);

solve :: int_search(own, dom_w_deg, indomain_min) satisfy;
output [show(gets)];
