/* The baselines for stacks: the single pass, and a plain DUALOC with branching, for one small instance after another.
   Usage: small pass|solve FILE ITEMS FACILITIES CLIENTS. For each item, FILE holds the opening costs and then the
   client-major matrix, as doubles that are whole and from 0. Prints the seconds taken and the sum of the answers.
   Neither checks its input, nor gives a certificate. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SHUT 1e15 /* The opening cost of a closed facility. */

static int n, m;
static const double *cost;
static int *byCost; /* Each client's facilities, cheapest first. */
static double best;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double pass(const double *opening) {
  double slack[n], sum = 0;
  memcpy(slack, opening, sizeof slack);
  for (int v = 0; v < m; v++) {
    const double *row = cost + v * n;
    double level = SHUT;
    for (int u = 0; u < n; u++) level = fmin(level, row[u] + slack[u]);
    for (int u = 0; u < n; u++) slack[u] -= fmax(0, level - row[u]);
    sum += level;
  }
  return sum;
}

static void sortRows(void) {
  for (int v = 0; v < m; v++) {
    const double *row = cost + v * n;
    for (int u = 0; u < n; u++) {
      int rank = 0;
      for (int w = 0; w < u; w++) rank += row[w] <= row[u];
      for (int w = u + 1; w < n; w++) rank += row[w] < row[u];
      byCost[v * n + rank] = u;
    }
  }
}

/* Erlenkotter's ascent: each round lifts every unblocked client by one cost level. Returns the sum of z. */
static double ascend(double *z, double *slack) {
  int reach[m], waiting[m], count = m;
  for (int v = 0; v < m; v++) z[v] = cost[v * n + byCost[v * n]], reach[v] = 1, waiting[v] = v;
  while (count > 0) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      int v = waiting[i], *sites = byCost + v * n;
      double step = reach[v] < n ? cost[v * n + sites[reach[v]]] - z[v] : 2 * SHUT, rise = step;
      for (int k = 0; k < reach[v]; k++) rise = fmin(rise, slack[sites[k]]);
      for (int k = 0; k < reach[v]; k++) slack[sites[k]] -= rise;
      z[v] += rise;
      if (rise == step) reach[v]++, waiting[kept++] = v;
    }
    count = kept;
  }
  double sum = 0;
  for (int v = 0; v < m; v++) sum += z[v];
  return sum;
}

/* `opening` is 0 where a facility is fixed open, and those have cost `paid`. */
static void search(const double *given, double paid) {
  double opening[n], slack[n], z[m], excess[n];
  char isOpen[n];
  memcpy(opening, given, sizeof opening);
  memcpy(slack, given, sizeof slack);
  double bound = paid + ascend(z, slack);
  if (bound >= best) return;

  /* Open each tight facility that is some client's only one, and then the nearest for those that have none. */
  for (int u = 0; u < n; u++) isOpen[u] = opening[u] == 0, excess[u] = 0;
  for (int round = 0; round < 2; round++) {
    for (int v = 0; v < m; v++) {
      int tight = 0, nearest = 0, isServed = 0, *sites = byCost + v * n;
      for (int k = 0; k < n && cost[v * n + sites[k]] <= z[v]; k++) {
        if (slack[sites[k]] == 0 && tight++ == 0) nearest = sites[k];
        isServed |= isOpen[sites[k]];
      }
      if (!isServed && (tight == 1 || round == 1)) isOpen[nearest] = 1;
    }
  }
  double total = paid;
  for (int u = 0; u < n; u++) total += isOpen[u] * opening[u];
  for (int v = 0; v < m; v++) {
    int seen = 0, *sites = byCost + v * n;
    for (int k = 0; k < n && cost[v * n + sites[k]] <= z[v]; k++) {
      if (!isOpen[sites[k]]) continue;
      if (seen++ == 0) total += cost[v * n + sites[k]];
      else excess[sites[k]] += z[v] - cost[v * n + sites[k]];
    }
  }
  best = fmin(best, total);
  if (bound >= best) return;

  /* Branch where clients pay most to a facility that does not serve them. */
  int chosen = 0;
  for (int u = 0; u < n; u++) {
    if (excess[u] > excess[chosen]) chosen = u;
    if (bound + slack[u] >= best) opening[u] = SHUT;
  }
  double price = opening[chosen];
  opening[chosen] = SHUT;
  search(opening, paid);
  opening[chosen] = 0;
  search(opening, paid + price);
}

static double solve(const double *opening) {
  sortRows();
  best = SHUT / 2;
  search(opening, 0);
  return best;
}

int main(int argc, char **argv) {
  if (argc != 6) return 2;
  size_t items = atoi(argv[3]);
  n = atoi(argv[4]), m = atoi(argv[5]);
  size_t size = (size_t)n * (m + 1);
  double *data = malloc(items * size * sizeof *data), sum = 0;
  byCost = malloc((size_t)n * m * sizeof *byCost);
  FILE *file = fopen(argv[2], "rb");
  if (!file || fread(data, sizeof *data, items * size, file) != items * size) return 1;
  double (*answer)(const double *) = strcmp(argv[1], "pass") == 0 ? pass : solve, started = now();
  for (size_t k = 0; k < items; k++) {
    cost = data + k * size + n;
    sum += answer(data + k * size);
  }
  printf("%.6f %.17g\n", now() - started, sum);
  return 0;
}
