using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class SalliKind() : PhantomKind("salli")
{
    private static readonly SalliPhantom Paper = new();

    private static readonly Option<double>
        Separation = Flag.Number("--separation", "Z", "salli: the mean z of active voxels.", Paper.Separation),
        Deviation = Flag.Number("--deviation", "Z", "salli: their standard deviation.", Paper.Deviation),
        Width = Flag.Number("--noise-width", "VOXELS", "salli: the deviation of the noise's filter; 0 is white.", 0);

    private static readonly Option<string> Shape =
        Flag.Choice("--shape", "salli: the distribution of active voxels.", "gaussian", "uniform", "mixture");

    public override IEnumerable<Option> Options => [Separation, Deviation, Shape, Width];

    public override Func<int, Phantom> Create(Call call) => new SalliPhantom
    {
        Separation = call.Get(Separation),
        Deviation = call.Get(Deviation),
        Shape = Enum.Parse<ActivationShape>(call.Get(Shape), ignoreCase: true),
        Noise = new SalliNoise(call.Get(Width)),
    }.Generate;
}
