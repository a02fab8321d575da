using System.CommandLine;
using System.Globalization;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Cli;

internal sealed class InferVerb() : Verb("infer", "Solve a factor graph in a UAI file, and print the UAI result.")
{
    private static readonly Argument<string> ModelFile = new("MODEL.uai") { Description = "The factor graph." };

    private static readonly Option<string?> Evidence = Flag.Input("--evidence", "A UAI evidence file.");

    private static readonly Option<string> Task =
        Flag.Choice("--task", "Marginals, log10 of Z, or the most probable labelling.", "MAR", "PR", "MAP");

    private static readonly Option<double?> Tolerance =
        Flag.Number("--tolerance", "T", "Where mean field and belief propagation stop. [default: 1e-9]");

    private static readonly Option<double> Damping =
        Flag.Number("--damping", "D", "The share of its old message that belief propagation keeps.", 0);

    public override IEnumerable<Argument> Arguments => [ModelFile];

    public override IEnumerable<Option> Options => [Evidence, SolverNames.Option, Task, Tolerance, Damping, Flag.Seed];

    public override int Run(Call call)
    {
        string task = call.Get(Task);
        ISolver solver = Configure(call, task == "MAP" ? call.Solver<IMapSolver>() : call.Solver<IMarginalSolver>());
        string? evidence = call.Get(Evidence);
        call.RefuseUnread($"`infer --solver {solver.Name}`");
        FactorGraph graph = Uai.Read(call.Get(ModelFile));
        graph = evidence is null ? graph : graph.Clamp(Uai.ReadEvidence(evidence, graph));

        var options = new SolveOptions { Cancellation = call.Cancellation };
        Labeling? labeling = task == "MAP" ? ((IMapSolver)solver).FindMap(graph, options) : null;
        Posterior? posterior = labeling is null ? ((IMarginalSolver)solver).Solve(graph, options) : null;
        IEnumerable<double> numbers = task switch
        {
            "MAP" => [graph.VariableCount, .. labeling!.Labels],
            "MAR" => Enumerable.Range(0, graph.VariableCount)
                .SelectMany(variable => posterior!.Marginal(variable).ToArray().Prepend(graph.StateCount(variable)))
                .Prepend(graph.VariableCount),
            _ when posterior!.LogZ is { } logZ => [logZ.Value / Math.Log(10)],
            _ => throw new InputException($"{solver.Name} gives no Z. Choose another solver."),
        };
        if ((labeling?.Convergence ?? posterior!.Convergence) is { Converged: false } ending)
        {
            call.Terminal.Warn($"{solver.Name} did not converge in {ending.Sweeps} sweeps; this is its last answer.");
        }

        call.Terminal.Output.WriteLine(task);
        call.Terminal.Output.WriteLine(
            string.Join(' ', numbers.Select(n => n.ToString("G12", CultureInfo.InvariantCulture))));
        return Tool.Success;
    }

    private static ISolver Configure(Call call, ISolver solver) => solver switch
    {
        MeanField meanField => meanField with { Tolerance = call.Get(Tolerance, 1e-9), MaxSweeps = 5000 },
        BeliefPropagation propagation =>
            propagation with { Tolerance = call.Get(Tolerance, 1e-9), MaxSweeps = 5000, Damping = call.Get(Damping) },
        _ => solver,
    };
}
