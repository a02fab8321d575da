using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Gibbs sampling at a falling temperature (Geman and Geman 1984), finished by ICM. It is approximate.
/// </summary>
public sealed record SimulatedAnnealing : IMapSolver
{
    /// <inheritdoc/>
    public string Name => "annealing";

    /// <summary>The sweeps over which the temperature falls geometrically.</summary>
    public int Sweeps { get; init; } = 500;

    /// <summary>The first temperature.</summary>
    public double StartTemperature { get; init; } = 3;

    /// <summary>The last temperature.</summary>
    public double EndTemperature { get; init; } = 0.1;

    /// <summary>Picks the random numbers.</summary>
    public int Seed { get; init; }

    /// <inheritdoc/>
    public Labeling FindMap(FactorGraph graph, SolveOptions? options = null)
    {
        if (Sweeps < 2 || !(EndTemperature > 1e-6 && StartTemperature >= EndTemperature && StartTemperature <= 100))
        {
            throw new ModelException(
                "Annealing needs two or more sweeps, and temperatures that fall from at most 100.");
        }

        options ??= new();
        using var sweeper = Sweeper.For(graph, Schedule.Sequential, options, general: false);
        sweeper.Start(graph, options, Rule.Best);
        var random = new RandomStream(Seed);
        var changes = new double[Sweeps];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            options.Report((double)sweep / Sweeps);
            double temperature = StartTemperature * Math.Pow(EndTemperature / StartTemperature, sweep / (Sweeps - 1.0));
            changes[sweep] = sweeper
                .Sweep(new Pass(Rule.Draw) { Coldness = (float)(1 / temperature), Key = random.NextBits() }).Change;
        }

        Convergence last = sweeper.Settle(Rule.Best, new Icm().MaxSweeps, 0, options with { Progress = null });
        options.Report(1);
        return sweeper.Labeling(
            graph, last with { Sweeps = Sweeps + last.Sweeps, Changes = [.. changes, .. last.Changes] });
    }
}
