namespace FmriBayes.Models;

/// <summary>A term as a model holds it after it was declared on one attribute of a product state space.</summary>
/// <param name="Term">The prior or likelihood, written for the attribute's own states.</param>
/// <param name="Attribute">The attribute.</param>
public sealed record AttributeTerm(ITerm Term, StateSpace Attribute) : IPrior, ILikelihood
{
    /// <inheritdoc/>
    public void AddTo(GraphBuilder graph) => graph.AddOn(Attribute, Term);
}
