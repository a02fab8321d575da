namespace FmriBayes.Models;

/// <summary>A term that is nothing but what it adds.</summary>
internal sealed class DelegateTerm(Action<GraphBuilder> add) : IPrior, ILikelihood
{
    public void AddTo(GraphBuilder graph) => add(graph);
}
