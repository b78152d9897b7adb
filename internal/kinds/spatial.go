package kinds

var spatialKinds []Kind
