using BenchmarkDotNet.Attributes;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Benchmarks;

/// <summary>Whole calls on a brain-shaped mask, of ten sweeps where a solver sweeps.</summary>
[MemoryDiagnoser]
public class SolverBenchmarks
{
    private FactorGraph graph = null!;
    private SolveOptions options = null!;

    [Params(2, 6)]
    public int States { get; set; }

    [Params(1, 2)]
    public int Threads { get; set; }

    [GlobalSetup]
    public void Build() => (graph, options) = (Workloads.Blobs(Workloads.Brain(), States), new() { Threads = Threads });

    [Benchmark]
    public Posterior MeanField() => new MeanField { MaxSweeps = 10, Tolerance = 0 }.Solve(graph, options);

    [Benchmark]
    public Labeling Icm() => new Icm { MaxSweeps = 10 }.FindMap(graph, options);

    [Benchmark]
    public Posterior BeliefPropagation() =>
        new BeliefPropagation { MaxSweeps = 10, Tolerance = 0 }.Solve(graph, options);

    [Benchmark]
    public Labeling Gibbs() => new Gibbs { BurnIn = 10 }.Sample(graph, options);

    [Benchmark]
    public Labeling Cut() =>
        (States == 2 ? new GraphCut() : (IMapSolver)new AlphaExpansion { MaxSweeps = 1 }).FindMap(graph, options);
}
