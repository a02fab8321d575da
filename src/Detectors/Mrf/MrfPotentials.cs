using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>The tables of Ou et al. (2010), Eq. 11, as plain numbers: not logarithms, and before lambda.</summary>
/// <param name="States">Activation, or activation times tissue.</param>
/// <param name="Singleton">Φ, for each state.</param>
/// <param name="Pairwise">Ψ, for each two states; symmetric.</param>
/// <param name="Segmentation">
/// The chance of each label (gray, white, other) in each state, with a row for each state; null without anatomy.
/// </param>
public sealed record MrfPotentials(
    StateSpace States, IReadOnlyList<double> Singleton, double[,] Pairwise, double[,]? Segmentation);

/// <summary>How an <see cref="MrfDetector"/> uses anatomy, where the input has it.</summary>
public enum AnatomyUse
{
    /// <summary>Each voxel's hidden state is its activation and its tissue together (Ou et al., section 5).</summary>
    Joint,

    /// <summary>The segmentation is evidence about a voxel's own activation, and no more (their section 7).</summary>
    LikelihoodOnly,

    /// <summary>Not at all.</summary>
    None,
}

/// <summary>How the frequencies of neighbouring states become the potential Ψ.</summary>
public enum PairScaling
{
    /// <summary>Rows and columns scaled alike until each sums to 1, as in the paper's printed example.</summary>
    Balanced,

    /// <summary>Divided by the row sums, and made symmetric by the geometric mean with the transpose.</summary>
    Rows,

    /// <summary>Divided by both marginals.</summary>
    Marginals,

    /// <summary>The joint frequencies, as Eq. 10 has it.</summary>
    Joint,
}
