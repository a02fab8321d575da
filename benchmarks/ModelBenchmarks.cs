using BenchmarkDotNet.Attributes;
using FmriBayes.Models;

namespace FmriBayes.Benchmarks;

/// <summary>Turning a declaration into a graph, on a brain-shaped mask.</summary>
[MemoryDiagnoser]
public class ModelBenchmarks
{
    private readonly Model model = Workloads.Blobs(Workloads.Brain(), states: 2);

    [Benchmark]
    public FactorGraph BuiltInPrior() => Model.Over(model.Lattice).Prior(Prior.Potts(Workloads.Beta));

    [Benchmark]
    public FactorGraph LambdaPrior() =>
        Model.Over(model.Lattice).Prior(Prior.Pairwise((edge, a, b) => a == b ? Workloads.Beta / edge.Length : 0));

    [Benchmark]
    public FactorGraph NewData() => Workloads.Unbuilt(model);
}
