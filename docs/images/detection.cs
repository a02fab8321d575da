#:project ../../src/Reports/Reports.csproj
#:property PublishAot=false

// Draws the README's picture: both detectors at FDR 0.05, with no anatomy. From this folder: dotnet run detection.cs
using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;
using FmriBayes.Reports;

Phantom phantom = new CortexPhantom().Generate(seed: 1);
DetectorInput input = phantom.ToInput().Contrast!;
Volume mean = phantom.Run!.Series.Mean().ToVolume();
var slices = new SliceOptions { Count = 2, Size = 170, Background = mean };
Detection truth = Detection.Above("truth", phantom.Truth, 0);

Picture.Row(
    Plot.Outcome(truth, phantom.Truth, slices with { Classes = ["active"] }).Titled("Simulated truth"),
    Outcome("GLM", new GlmDetector()),
    Outcome("Adaptive", new AdaptiveDetector())).Save("detection.png", dotsPerInch: 192);

Picture Outcome(string name, IDetector detector)
{
    Detection detection = detector.Detect(input);
    var counts = new Confusion(detection.Active, phantom.Truth);
    return Plot.Outcome(detection, phantom.Truth, slices)
        .Titled($"{name}: {counts.TruePositiveRate:0%} found, {counts.FalseDiscoveryRate:0%} of calls false");
}
