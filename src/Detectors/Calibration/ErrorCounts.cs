namespace FmriBayes.Detectors;

/// <summary>One simulated map's true and false calls at each rung of a ladder, and its highest false score.</summary>
internal sealed record MapErrors(int[] True, int[] False, float Worst);

/// <summary>Turns the calls in simulated maps into error rates.</summary>
internal sealed class ErrorCounts(ScoreLadder ladder, MapErrors[] maps, int inactive)
{
    // Rims make the true rate at this threshold several times higher; the planted maps then measure it.
    private const double PilotRate = 0.05;

    public CalibrationCurve Curve(ErrorRate target) => new(target, target.Kind switch
    {
        ErrorKind.Fwe => FamilyWise(),
        ErrorKind.Fpr => AtRungs((map, rung) => (double)map.False[rung] / Math.Max(1, inactive)),
        _ => Discoveries(),
    }, maps.Length);

    /// <summary>The lowest threshold at which these maps' false calls are few beside the scan's calls.</summary>
    public double PilotThreshold() => new CalibrationCurve(ErrorRate.Fdr(PilotRate), AtRungs(
        (map, rung) => (double)map.False[rung] / Math.Max(1, ladder.Called(ladder[rung]))), maps.Length).Threshold;

    // With no activation the scan is one more null map, so it tops the k-th highest of n with chance k / (n + 1).
    private CalibrationPoint[] FamilyWise() =>
    [
        .. maps.Select(map => map.Worst).Order().Select((worst, below) =>
            new CalibrationPoint(worst, (maps.Length - below) / (maps.Length + 1.0), ladder.Called(worst))),
    ];

    private CalibrationPoint[] Discoveries() =>
        AtRungs((map, rung) => (double)map.False[rung] / Math.Max(1, map.True[rung] + map.False[rung]));

    private CalibrationPoint[] AtRungs(Func<MapErrors, int, double> error) =>
    [
        .. Enumerable.Range(0, ladder.Count).Select(rung =>
            new CalibrationPoint(ladder[rung], maps.Average(map => error(map, rung)), ladder.Called(ladder[rung]))),
    ];
}
