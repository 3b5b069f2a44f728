// Package qgrf estimates graph kernels with random features, after Reid,
// Choromanski and Weller, "Quasi-Monte Carlo Graph Random Features" (2023).
//
// Start with a [Problem], which is a graph, a [Kernel] such as [Laplacian], and a seed. Choose an
// [Estimator], such as [DefaultWalks] or [Thinned]. [Prepare] joins them into a [Sampler], and
// [Sampler.Estimate] draws an estimate of the kernel.
//
// A [Kernel] is K = f(U)², where U is a weighted adjacency matrix and
// f(U) = Σ fₖ·Uᵏ. An [Estimator] draws sparse rows φ(i) whose mean is row i of
// f(U). A [Sampler] stacks them into the [Features] Φ, and two independent
// ensembles give an [Estimate] with E[Φ₁Φ₂ᵀ] = K. The paper's estimator is
// [Walks], whose [Coupling] makes the walkers' lengths dependent to cut the
// variance.
//
// The package is opinionated about three things. Nothing is N × N. Results
// depend on the seed, never on threads or on which rows are asked for. And no
// walk is cut short: parameters whose walks cannot fit are an error.
package qgrf
