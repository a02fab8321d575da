using FmriBayes.Detectors;

namespace FmriBayes.Cli;

internal sealed class GlmMethod() : Method("glm")
{
    public override IDetector Create(Call call) =>
        new GlmDetector { Error = call.Error(), TwoSided = call.Get(MethodFlags.TwoSided) };
}
