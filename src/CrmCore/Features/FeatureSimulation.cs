namespace CrmCore;

/// <summary>A simulated table and the truth behind it.</summary>
/// <param name="Table">The rows.</param>
/// <param name="Features">ψ, as [feature, column].</param>
/// <param name="Assignments">X, as [row, feature].</param>
public sealed record FeatureSimulation(Table Table, double[,] Features, int[,] Assignments);
