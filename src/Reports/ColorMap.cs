namespace FmriBayes.Reports;

/// <summary>How values become colours. Each map stays readable with colour blindness.</summary>
public enum ColorMap
{
    /// <summary>
    /// <see cref="Heat"/> with a threshold; otherwise <see cref="Diverging"/> for values of both signs and
    /// <see cref="Viridis"/> for the rest.
    /// </summary>
    Automatic,

    /// <summary>Black to white.</summary>
    Gray,

    /// <summary>Dark violet to yellow, rising evenly in lightness.</summary>
    Viridis,

    /// <summary>Blue below zero, white at zero and red above.</summary>
    Diverging,

    /// <summary>For overlays: red to yellow above zero, blue to pale cyan below.</summary>
    Heat,
}
