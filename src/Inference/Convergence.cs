namespace FmriBayes.Inference;

/// <summary>How a solver's run ended.</summary>
/// <param name="Converged">Whether it met its stopping rule.</param>
/// <param name="Sweeps">Passes over all variables; 0 for a solver that does not iterate.</param>
public sealed record Convergence(bool Converged, int Sweeps)
{
    /// <summary>The ending of a solver that does not iterate.</summary>
    public static Convergence Direct { get; } = new(true, 0);

    /// <summary>How much each sweep changed: the largest move of a probability, or the number of labels.</summary>
    public IReadOnlyList<double> Changes { get; init; } = [];

    /// <summary>Whether it stopped because synchronous updates alternated between two answers.</summary>
    public bool Oscillated { get; init; }
}
