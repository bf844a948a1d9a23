using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using FastSketch.Algorithms;
using FastSketch.IO;
using FastSketch.Sparse;

namespace FastSketch.Tests.Algorithms;

/// <summary>A value comes back from JSON as it was, or is refused.</summary>
[Large]
public partial class JsonTests
{
    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly JsonSerializerOptions Web = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter() },
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    };

    private static readonly Type[] OneOfEachProject = [typeof(Dense), typeof(Graph), typeof(Sketch), typeof(MatrixFile)];

    private static readonly Dictionary<string, Type> Values = OneOfEachProject
        .SelectMany(type => type.Assembly.GetExportedTypes())
        .Where(type => type.IsValueType ? !type.IsEnum && !type.IsByRefLike : type.GetMethod("<Clone>$") is not null)
        .ToDictionary(type => type.Name, type => type.IsGenericType ? type.MakeGenericType(typeof(double)) : type);

    public static TheoryData<string> Names => [.. Values.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void No_public_value_comes_back_different(string name)
    {
        var random = new Random(1);
        Type type = Values[name];
        for (int trial = 0; trial < 20; trial++)
        {
            object value = trial == 0 ? Activator.CreateInstance(type)! : Arbitrary(type, random)!;
            object? copy = null;
            Exception? refusal = Record.Exception(() => copy = JsonSerializer.Deserialize(JsonSerializer.Serialize(value), type));
            if (refusal is null) Assert.Equal(Describe(value), Describe(copy));
            else Assert.True(refusal is ArgumentException or NotSupportedException, $"{refusal}");
        }
    }

    [Fact]
    public void Values_with_hidden_state_survive_with_any_options_and_with_generated_code()
    {
        var stream = new RandomStream(seed: long.MinValue + 1, stream: 7);
        stream.NextGaussian<double>();
        TermProbabilities weights = TermProbabilities.ProportionalTo(new[] { 0.1, 0, 1e-300 });
        object[] values =
        [
            Accuracy.Exact, Accuracy.Spectral(0.1, 1e-9), Accuracy.Columns(0.2),
            Accuracy.Samples(5) with { Probabilities = weights },
            TermProbabilities.Optimal, TermProbabilities.Uniform, TermProbabilities.ProportionalTo(default),
            KernelFunction.Angular, KernelFunction.Laplacian(0.3), stream, default(Sketch), default(TailBound),
            new Sketch(SketchKind.SparseSigns, 20, seed: -3, nonZerosPerColumn: 3), new Sketch(SketchKind.Hadamard, 20, seed: 1),
            MatrixBernstein.Bound(2, 0.1, 30, 40), ChernoffLower.Bound(9, 1, 5).Scaled(1e150), GaussianCovariance.Bound(1, 8, 50),
            new RandomFeatures<double>(KernelFunction.Gaussian(0.3), dimension: 3, columns: 8, seed: 5),
        ];
        foreach (JsonSerializerOptions options in new[] { JsonSerializerOptions.Default, Web, Generated.Default.Options })
        {
            foreach (object value in values)
            {
                Type type = value.GetType();
                object? copy = JsonSerializer.Deserialize(JsonSerializer.Serialize(value, type, options), type, options);
                Assert.Equal(Describe(value), Describe(copy));
                if (type.IsValueType && value is not RandomStream) Assert.Equal(value, copy);
            }
        }
    }

    [Fact]
    public void What_describes_no_value_is_refused()
    {
        Contracts.Refuses("formula", () => JsonSerializer.Deserialize<TailBound>("""{"Name":"Bernstein","Statistic":0}"""));
        Contracts.Refuses("tolerance", () => JsonSerializer.Deserialize<Accuracy>("""{"Kind":1,"FailureProbability":0.1}"""));
        Contracts.Refuses("kind", () => JsonSerializer.Deserialize<Accuracy>("""{"Tolerance":0.1}"""));
        Contracts.Refuses("gamma", () => JsonSerializer.Deserialize<KernelFunction>("""{"Gamma":2}"""));
        Assert.Throws<NotSupportedException>(() => JsonSerializer.Deserialize<SumSampler<double>>("""{"Rows":2}"""));
    }

    // Every field is set, private ones too, so state that the JSON leaves out shows.
    private static object? Arbitrary(Type type, Random random)
    {
        if (Nullable.GetUnderlyingType(type) is { } inner) return random.Next(3) == 0 ? null : Arbitrary(inner, random);
        if (type.IsEnum) return Enum.GetValues(type).GetValue(random.Next(Enum.GetValues(type).Length));
        if (type == typeof(double)) return random.NextDouble();
        if (type == typeof(string)) return $"text {random.Next(9)}";
        if (type.IsPrimitive) return Convert.ChangeType(random.Next(type == typeof(bool) ? 2 : 99), type, null);
        if (type.IsAssignableFrom(typeof(string[]))) return new[] { "a", "b" };
        if (!Values.ContainsValue(type)) return type.IsValueType ? Activator.CreateInstance(type) : null;

        object value = RuntimeHelpers.GetUninitializedObject(type);
        foreach (FieldInfo field in type.GetFields(Instance)) field.SetValue(value, Arbitrary(field.FieldType, random));
        return value;
    }

    private static string Describe(object? value) => value switch
    {
        RandomStream stream => $"{stream.Position} {stream.NextBits()} {stream.NextGaussian<double>()}",
        RandomFeatures<double> map => Describe(Features(map)),
        ReadOnlyMemory<double> memory => Describe(memory.ToArray()),
        IEnumerable items and not string => $"[{string.Join(", ", items.Cast<object>().Select(Describe))}]",
        not null when Values.ContainsValue(value.GetType()) =>
            Describe(value.GetType().GetFields(Instance).Select(field => $"{field.Name} = {Describe(field.GetValue(value))}")),
        _ => $"{value}",
    };

    private static double[] Features(RandomFeatures<double> map)
    {
        double[] features = new double[map.Columns];
        map.Transform([1, 2, 3], features);
        return features;
    }

    [JsonSerializable(typeof(Accuracy))]
    [JsonSerializable(typeof(Sketch))]
    [JsonSerializable(typeof(TailBound))]
    [JsonSerializable(typeof(RandomStream))]
    [JsonSerializable(typeof(RandomFeatures<double>))]
    private sealed partial class Generated : JsonSerializerContext;
}
