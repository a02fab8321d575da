namespace FmriBayes.Glm;

/// <summary>How the noise of a voxel depends on time.</summary>
public enum NoiseModel
{
    /// <summary>First-order autoregression, with a coefficient for each voxel.</summary>
    Ar1,

    /// <summary>White noise: ordinary least squares.</summary>
    Ols,
}

/// <summary>How a design is built and fitted.</summary>
public sealed record GlmOptions
{
    /// <summary>How events become columns.</summary>
    public HemodynamicResponse Response { get; init; } = HemodynamicResponse.Spm;

    /// <summary>The slow changes removed from each run.</summary>
    public Drift Drift { get; init; } = Drift.Cosine();

    /// <summary>How the noise depends on time.</summary>
    public NoiseModel Noise { get; init; }

    /// <summary>The moment at which a scan is timed, as a share of the repetition time.</summary>
    public double ScanTiming { get; init; } = 0.5;

    /// <summary>The most threads to use; 0 is every core. Results do not depend on it.</summary>
    public int Threads { get; init; }

    /// <summary>Told the share of the work that is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Stops the fit.</summary>
    public CancellationToken Cancellation { get; init; }
}
