/* The baseline for ordering search: dense DUALOC passes over random orderings, left to the compiler to vectorise.
   Usage: dense FILE FACILITIES CLIENTS ORDERINGS, where FILE holds the opening costs and then the client-major
   matrix as doubles. Prints the seconds taken and the bound of the first, natural, ordering. */
#include <float.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void shuffle(int *order, int count, uint64_t *state) {
  for (int last = count - 1; last > 0; last--) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    int other = ((*state >> 32) * (last + 1)) >> 32;
    int client = order[last];
    order[last] = order[other];
    order[other] = client;
  }
}

static double pass(const double *restrict costs, double *restrict slack, const int *order, int facilities, int clients) {
  double sum = 0;
  for (int step = 0; step < clients; step++) {
    const double *restrict row = costs + (size_t)order[step] * facilities;
    double level = DBL_MAX;
    for (int u = 0; u < facilities; u++) {
      double term = row[u] + slack[u];
      level = term < level ? term : level;
    }
    for (int u = 0; u < facilities; u++) {
      double share = level - row[u];
      slack[u] -= share > 0 ? share : 0;
    }
    sum += level;
  }
  return sum;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  int facilities = atoi(argv[2]), clients = atoi(argv[3]), orderings = atoi(argv[4]);
  size_t count = (size_t)facilities * (clients + 1);
  double *data = malloc(count * sizeof *data), *slack = malloc(facilities * sizeof *slack);
  int *order = malloc(clients * sizeof *order);
  FILE *file = fopen(argv[1], "rb");
  if (!file || fread(data, sizeof *data, count, file) != count) return 1;
  for (int v = 0; v < clients; v++) order[v] = v;

  uint64_t state = 1;
  double first = 0, best = -DBL_MAX, started = now();
  for (int done = 0; done < orderings; done++) {
    memcpy(slack, data, facilities * sizeof *slack);
    double bound = pass(data + facilities, slack, order, facilities, clients);
    if (done == 0) first = bound;
    if (bound > best) best = bound;
    shuffle(order, clients, &state);
  }
  printf("%.6f %.17g %.17g\n", now() - started, first, best);
  return 0;
}
