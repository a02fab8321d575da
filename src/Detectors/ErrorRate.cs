using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>The kinds of error that a threshold can hold.</summary>
public enum ErrorKind
{
    /// <summary>False discovery rate: the expected share of called voxels that are not active.</summary>
    Fdr,

    /// <summary>Family-wise error: the chance of calling any voxel that is not active.</summary>
    Fwe,

    /// <summary>False positive rate: the share of inactive voxels that are called.</summary>
    Fpr,
}

/// <summary>An error rate to hold.</summary>
public sealed record ErrorRate
{
    private ErrorRate(ErrorKind kind, double level)
    {
        Kind = kind;
        Level = level is > 0 and < 1
            ? level
            : throw new InputException(
                FormattableString.Invariant($"An error rate lies between 0 and 1, not {level}."));
    }

    /// <summary>Which error.</summary>
    public ErrorKind Kind { get; }

    /// <summary>How much of it.</summary>
    public double Level { get; }

    /// <inheritdoc cref="ErrorKind.Fdr"/>
    public static ErrorRate Fdr(double level) => new(ErrorKind.Fdr, level);

    /// <inheritdoc cref="ErrorKind.Fwe"/>
    public static ErrorRate Fwe(double level) => new(ErrorKind.Fwe, level);

    /// <inheritdoc cref="ErrorKind.Fpr"/>
    public static ErrorRate Fpr(double level) => new(ErrorKind.Fpr, level);

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Kind.ToString().ToUpperInvariant()} {Level}");
}
