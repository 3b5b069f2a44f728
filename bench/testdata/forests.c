// The speed baseline for spanning forests: Wilson's algorithm in plain C, on one thread.
//
//   cc -O3 -march=native -o forests forests.c -lm && ./forests EDGES SIGMA FORESTS
//
// EDGES has two node numbers, from 0, on each line, and leaves no node out. It times the sparse matrix B of
// (I + SIGMA^2 L)^-1, with a column for each tree and FORESTS entries a row. It prints the best of three runs.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct { int nodes; uint32_t *start; int32_t *neighbour; } graph;

static uint64_t counter = 1;

// The generator is wyrand, as in qgrf.
static inline uint64_t random_word(void) {
  counter += 0xa0761d6478bd642fULL;
  __uint128_t product = (__uint128_t)counter * (counter ^ 0xe7037ed1a0b428dbULL);
  return (uint64_t)(product >> 64) ^ (uint64_t)product;
}

static graph read_graph(FILE *file) {
  graph g = {0};
  int from, to;
  long edges = 0;
  for (; fscanf(file, "%d %d", &from, &to) == 2; edges++) g.nodes = fmax(g.nodes, 1 + fmax(from, to));
  g.start = calloc(g.nodes + 1, sizeof *g.start);
  g.neighbour = malloc(2 * edges * sizeof *g.neighbour);
  for (rewind(file); fscanf(file, "%d %d", &from, &to) == 2;) g.start[from]++, g.start[to]++;
  for (int x = 0; x < g.nodes; x++) g.start[x + 1] += g.start[x];
  for (rewind(file); fscanf(file, "%d %d", &from, &to) == 2;) {
    g.neighbour[--g.start[from]] = to;
    g.neighbour[--g.start[to]] = from;
  }
  return g;
}

// Sets each node's tree, and returns the number of trees.
static int wilson(graph g, uint64_t halt, int32_t *tree, int32_t *next) {
  int trees = 0;
  for (int x = 0; x < g.nodes; x++) tree[x] = -1;
  for (int start = 0; start < g.nodes; start++) {
    int x = start;
    while (tree[x] < 0) {
      if (random_word() < halt) {
        tree[x] = trees++;
      } else {
        uint64_t degree = g.start[x + 1] - g.start[x];
        x = next[x] = g.neighbour[g.start[x] + ((random_word() >> 32) * degree >> 32)];
      }
    }
    for (int y = start; tree[y] < 0; y = next[y]) tree[y] = tree[x];
  }
  return trees;
}

// Returns a sum of some entries, so that no work can be left out.
static double factor(graph g, double sigma, int forests) {
  long n = g.nodes;
  int32_t *column = malloc(n * forests * sizeof *column);
  double *value = malloc(n * forests * sizeof *value);
  int32_t *tree = malloc(n * sizeof *tree);
  int32_t *next = malloc(n * sizeof *next);
  int columns = 0;
  for (int k = 0; k < forests; k++) {
    int trees = wilson(g, ldexp(1 / (1 + sigma * sigma), 64), tree, next);
    double *volume = calloc(trees, sizeof *volume);
    for (int x = 0; x < n; x++) volume[tree[x]] += g.start[x + 1] - g.start[x];
    for (long x = 0; x < n; x++) {
      column[x * forests + k] = columns + tree[x];
      value[x * forests + k] = sqrt((g.start[x + 1] - g.start[x]) / (forests * volume[tree[x]]));
    }
    columns += trees;
    free(volume);
  }
  double sum = 0;
  for (long at = 0; at < n * forests; at += 61) sum += value[at] + column[at];
  free(column), free(value), free(tree), free(next);
  return sum;
}

static double seconds(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
  FILE *file = argc == 4 ? fopen(argv[1], "r") : NULL;
  if (!file) {
    fprintf(stderr, "usage: %s EDGES SIGMA FORESTS\n", argv[0]);
    return 2;
  }
  graph g = read_graph(file);
  double best = INFINITY, sum = 0;
  for (int run = 0; run < 3; run++) {
    double began = seconds();
    sum += factor(g, atof(argv[2]), atoi(argv[3]));
    best = fmin(best, seconds() - began);
  }
  printf("{\"sampling_seconds\": %.6g, \"checksum\": %.6g}\n", best, sum);
}
