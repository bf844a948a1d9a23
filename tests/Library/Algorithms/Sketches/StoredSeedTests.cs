namespace FastSketch.Tests.Algorithms;

/// <summary>
/// Users store sketches and features, and combine them with later ones, so the values that a seed gives never change.
/// </summary>
public sealed class StoredSeedTests
{
    // What the assemblies of format version 1 give, in double and in float. Never regenerate these.
    private static readonly Dictionary<string, (double Double, double Single)> Checksums = new()
    {
        ["uniform"] = (1230.33319419515, 1279.89506),
        ["Gaussian"] = (-38.54928072566, -37.03216),
        ["signs"] = (55.92998651330, 55.92999),
        ["indices"] = (-207.04975830406, -207.04976),
        ["Gaussian sketch"] = (-16.66634982684, -16.66635),
        ["Gaussian sketch, far"] = (-1.48806688179, -1.48807),
        ["Gaussian projection"] = (-19.00125436746, -19.00125),
        ["Signs sketch"] = (-1.39073545107, -1.39074),
        ["Signs sketch, far"] = (-5.35246559669, -5.35247),
        ["Signs projection"] = (-5.48881299072, -5.48881),
        ["SparseSigns sketch"] = (4.30734719933, 4.30735),
        ["SparseSigns sketch, far"] = (-0.25128789041, -0.25129),
        ["SparseSigns projection"] = (3.39943726976, 3.39944),
        ["CountSketch sketch"] = (-7.42035358576, -7.42035),
        ["CountSketch sketch, far"] = (6.49286212409, 6.49286),
        ["CountSketch projection"] = (-5.30725806062, -5.30726),
        ["Hadamard sketch"] = (-5.81702391695, -5.81702),
        ["Hadamard sketch, far"] = (-15.45005017429, -15.45005),
        ["Hadamard projection"] = (-8.42386374369, -8.42386),
        ["Angular features"] = (-1.13232376638, -1.13232),
        ["Gaussian features"] = (210.95230385452, 210.95230),
        ["Laplacian features"] = (363.85756926193, 363.85756),
    };

    // The tolerances leave room for the rounding of another instruction set, and for no entry of another draw.
    [Fact]
    public void A_seed_gives_the_released_values()
    {
        foreach ((string name, double[] values) in SeedValues.Of<double>())
        {
            // A Gaussian sketch draws its entries in float for both types.
            bool isSingle = name is "Gaussian sketch" or "Gaussian sketch, far" or "Gaussian projection";
            Assert.Equal(Checksums[name].Double, SeedValues.Checksum(values), isSingle ? 1e-4 : 1e-9);
        }

        Assert.All(
            SeedValues.Of<float>(), one => Assert.Equal(Checksums[one.Name].Single, SeedValues.Checksum(one.Values), 1e-3));
    }
}
