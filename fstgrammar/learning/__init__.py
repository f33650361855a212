"""What several kinds of model train with: string alignment and the averaged perceptron."""
