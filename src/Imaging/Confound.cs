namespace FmriBayes.Imaging;

/// <summary>A regressor of no interest, such as a motion parameter.</summary>
/// <param name="Name">Its column name in the design.</param>
/// <param name="Values">One value a scan.</param>
public sealed record Confound(string Name, IReadOnlyList<double> Values);
