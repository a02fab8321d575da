namespace FmriBayes.Models;

/// <summary>A model or a bare graph, for languages such as F# whose pipelines convert neither to the other.</summary>
public interface IHasGraph
{
    /// <summary>The graph that a solver reads.</summary>
    FactorGraph Graph { get; }
}
